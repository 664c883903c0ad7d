"""The rules of single tables that their descriptions cannot state."""
