"""One programme of nested services for all the equipment types together."""
