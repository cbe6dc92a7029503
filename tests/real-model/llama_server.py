"""Runs llama.cpp's own HTTP server, which the xllamacpp wheel holds prebuilt: llama_server.py MODEL PORT WINDOW THREADS"""

import signal
import sys

import xllamacpp

model, port, window, threads = sys.argv[1:]
params = xllamacpp.CommonParams()
params.model.path = model
params.hostnames = ["127.0.0.1"]
params.port = int(port)
params.n_ctx = int(window)
params.n_parallel = 1
params.cpuparams.n_threads = params.cpuparams_batch.n_threads = int(threads)
server = xllamacpp.Server(params)
signal.pause()
