"""On the PYTHONPATH of a set's own commands, so that each process runs on the day of that set."""

import os
import socket
import time

import time_machine

time_machine.travel(time.time() + float(os.environ["CLOCK_OFFSET"])).start()
# It ticks only from its first reading. If the scheduler lagged the worker, tasks would expire.
time.time()
# Celery's messages name the machine, and a backup has them.
socket.gethostname = lambda: "localhost"
