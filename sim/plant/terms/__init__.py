"""What may start or go on, given the resources and the terms of shipments and lines."""
