"""Approval, the issued documents, and what customers and the public see of them."""
