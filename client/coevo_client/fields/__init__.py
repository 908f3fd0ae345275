"""The label, unit and help of each field of a request. Workbooks and forms are built from them."""

from coevo_client.fields.field import Field, Unit
from coevo_client.fields.table import FIELDS

__all__ = ["FIELDS", "Field", "Unit"]
