"""The guided path from an empty laboratory to its first certificate."""
