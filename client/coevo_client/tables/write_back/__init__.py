"""The user's own task table, written again with a plan's stations."""

from coevo_client.tables.write_back.station_table import StationTable, Written

__all__ = ["StationTable", "Written"]
