"""A webhook on loopback that answers as the test tells it to."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver = self.server
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        receiver.headers.append(self.headers)
        receiver.may_answer.wait(60)
        code, headers = receiver.answers.pop(0) if receiver.answers else (receiver.otherwise, {})
        if code == 200:
            receiver.accepted.append(body)
        self.send_response(code)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hooks/made-up-secret"
        self.answers = []
        """The next status codes, each with its headers."""
        self.otherwise = 200
        self.accepted = []
        self.headers = []
        """Of every request."""
        self.may_answer = threading.Event()
        self.may_answer.set()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.may_answer.set()
        self.shutdown()
        self.server_close()
