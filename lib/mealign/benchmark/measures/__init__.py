"""Speed beside peers, and rates of error, which no F1 shows. Each gives one small table."""
