import os
import random
from array import array

requests = os.fdopen(os.open(os.environ["SWARMSTUDY_REQUESTS"], os.O_WRONLY), "wb", 0)
answers = os.fdopen(os.open(os.environ["SWARMSTUDY_ANSWERS"], os.O_RDONLY), "rb")


def receive(count):
    return array("d", answers.read(8 * count)).tolist()


dimensions, budget, seed = map(int, receive(3))
lower, upper, *_ = (receive(dimensions) for _ in range(4))
size = float(os.environ["SWARMSTUDY_PARAMETER_size"])
random.seed(seed)
best, least = list(map(random.uniform, lower, upper)), float("inf")
for _ in range(budget):
    x = [b + size * (u - l) * random.uniform(-1, 1) for b, l, u in zip(best, lower, upper)]
    requests.write(array("d", [1, dimensions, *x]))
    if (value := receive(1)[0]) < least:
        best, least = x, value
