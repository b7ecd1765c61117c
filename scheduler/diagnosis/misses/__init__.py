"""Why a shipment, an outlet, a closing stock or a market is missed."""
