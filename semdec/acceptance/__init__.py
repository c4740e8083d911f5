"""The decision between ``ok`` and ``no_match``. Read `decision.py` first."""
