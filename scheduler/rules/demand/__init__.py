"""The rules of orders, outlets and markets."""
