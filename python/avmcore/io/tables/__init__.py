"""Text tables: cell centres in, logs out."""
