"""What replanning assumes. Prices are in km."""

TIME_LIMIT = 15.0
TIME_PRICE = 10.0
CAREGIVER_PRICE = 50.0
STRANGER_PRICE = 25.0
EXTRA_FACE_PRICE = 500.0
