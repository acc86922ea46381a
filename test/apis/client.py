# A stock gRPC client, on the code that protoc generates from liveshelf.proto.
# Each line of its input is a call in JSON, and each line of its output a reply or an error.
import base64
import json
import sys

import grpc
import liveshelf_pb2
import liveshelf_pb2_grpc
from google.protobuf import json_format

channel = grpc.insecure_channel(sys.argv[1], [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1)])
stub = liveshelf_pb2_grpc.LiveshelfStub(channel)
methods = liveshelf_pb2.DESCRIPTOR.services_by_name["Liveshelf"].methods_by_name


def show(reply):
    print(json.dumps(reply), flush=True)


for line in sys.stdin:
    call = json.loads(line)
    metadata = [("authorization", "Bearer " + call["key"])] if "key" in call else []
    try:
        if "path" in call:
            reply = channel.unary_unary(call["path"])(base64.b64decode(call["bytes"]), metadata=metadata)
            show({"bytes": list(reply)})
            continue
        method = methods[call["method"]]
        request = json_format.ParseDict(call["request"], getattr(liveshelf_pb2, method.input_type.name)())
        replies = getattr(stub, method.name)(request, metadata=metadata)
        for reply in replies if method.name == "WatchStale" else [replies]:
            show(json_format.MessageToDict(reply, including_default_value_fields=True))
    except grpc.RpcError as error:
        trailers = dict(error.trailing_metadata() or [])
        show({"status": error.code().name, "code": trailers.get("liveshelf-code"), "message": error.details()})
