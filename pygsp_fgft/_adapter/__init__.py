"""The only code that patches PyGSP or touches its private attributes."""
