"""The XML in which IWRAP Mk II saves a model. No schema is published, so meanings are inferred."""

from engine.formats.iwrap_xml.exporting import export_document
from engine.formats.iwrap_xml.reading import read_iwrap
from engine.formats.iwrap_xml.writing import write_iwrap

__all__ = ["export_document", "read_iwrap", "write_iwrap"]
