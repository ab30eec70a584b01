"""The levelled wave sheet, event by event."""
