"""Groups a CSV file in pandas. For each line of input it does so once, and prints the CPU seconds and the sum of the answer."""

import sys
import time

import pandas

trials = pandas.read_csv(sys.argv[1])
for line in sys.stdin:
    start = time.process_time()
    loss = trials.groupby(sys.argv[2].split(",")).loss_rate
    answer = [loss.mean()] + ([loss.quantile(0.99)] if line.strip() == "true" else [])
    print(time.process_time() - start, answer[0].sum(), flush=True)
