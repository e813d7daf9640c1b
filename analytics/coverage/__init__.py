"""From the Pareto chart to the plan: which preventive task answers each leading component and cause."""
