"""One plan that can be edited, checked and priced, visit by visit."""

from instances.editing.plan import EditablePlan, Slot
from instances.editing.price import Price
from instances.model.plan import Visit

__all__ = ["EditablePlan", "Price", "Slot", "Visit"]
