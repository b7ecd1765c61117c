"""Chapter 2: batch sites planned by one LP, and scheduled a site and a period at a time."""
