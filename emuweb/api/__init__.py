"""The frame of the REST API: its errors, pages, values and schema. Each app keeps its endpoints in its own `api`."""
