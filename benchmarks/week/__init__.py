"""A synthetic week in a closed loop: DAX plans, the mill follows the plan, and its reports come back."""
