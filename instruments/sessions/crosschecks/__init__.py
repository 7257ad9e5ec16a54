"""The one place where a session is compared with the register, the job, the clock and the history.

The budget service sees only the worksheet. A cross-check sees the rest of the record, and what it finds
reaches the technician's checklist and the reviewer's page alike. Each module here is one subject; a higher
app adds its own with `@crosscheck`, in its own `crosschecks`.
"""
