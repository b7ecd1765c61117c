"""A stand-in for an experiment's workers, which are slow to start."""


class InThisProcess:
    def __init__(self, _count):
        pass

    def close(self):
        pass

    def results(self, waiting, stop):
        while waiting and not stop.is_set():
            key, job = waiting.popleft()
            yield key, job()
