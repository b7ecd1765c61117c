"""A MIP whose optimum no schedule can beat, whatever its times and however many runs it has.

Time is cut into buckets at the orders' deadlines. Within a bucket the model keeps totals only:
hours per mode, amounts into the lift tanks, changeovers made. The rest of the plant is there as
the envelope in each bucket, and exactly in its totals over the horizon. Any schedule that obeys
the rules can be summed up in this way at no higher cost.
"""
