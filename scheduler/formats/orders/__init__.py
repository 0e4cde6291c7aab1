"""The daily order (客调命令): which trains run on a day, and with what type and length."""

from scheduler.formats.orders.applying import apply_order
from scheduler.formats.orders.notation import OrderDuty
from scheduler.formats.orders.order import LeftAlone, Order, OrderChange

__all__ = ["LeftAlone", "Order", "OrderChange", "OrderDuty", "apply_order"]
