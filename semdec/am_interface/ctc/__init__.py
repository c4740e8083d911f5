"""Neural models trained with CTC."""
