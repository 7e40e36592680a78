package crash

var olderCalls = map[int32]callType{}
