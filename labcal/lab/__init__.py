"""The laboratory itself: profile, people, audit trail, stored files, and the page kit."""
