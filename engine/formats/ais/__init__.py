"""Readers of AIS tables and NMEA logs. They stream, and all yield rows of one schema."""
