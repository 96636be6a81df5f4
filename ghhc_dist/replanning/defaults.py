"""What replanning assumes. Prices are in km; where cost is money, they are what those km cost."""

TIME_LIMIT = 15.0
URGENT_TIME_LIMIT = 2.0
"""For an absence: someone is waiting by the phone."""
NOTICE = 45.0
TIME_PRICE = 10.0
CAREGIVER_PRICE = 50.0
STRANGER_PRICE = 25.0
EXTRA_FACE_PRICE = 500.0
URGENT_FACTOR = 10.0
"""For an absence, on all but the price of a stranger: nobody is rung to save a little waiting."""
