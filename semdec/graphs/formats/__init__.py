"""Networks in the formats of other toolkits."""
