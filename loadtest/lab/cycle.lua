-- For wrk: sends the raw HTTP requests in the files named as arguments, in turn, and ends with
-- one line of JSON in the form that vatlab prints.
local requests = {}
local sent = 0

function init(paths)
    for index, path in ipairs(paths) do
        local file = assert(io.open(path, "rb"))
        requests[index] = file:read("*a")
        file:close()
    end
end

function request()
    sent = sent + 1
    return requests[sent % #requests + 1]
end

function done(summary, latency)
    local errors = summary.errors
    print(string.format(
        '{"operations":%d,"seconds":%f,"p50_us":%d,"p99_us":%d,"p999_us":%d,' ..
        '"refused":%d,"lost":%d}',
        summary.requests, summary.duration / 1e6,
        latency:percentile(50), latency:percentile(99), latency:percentile(99.9),
        errors.status, errors.connect + errors.read + errors.write + errors.timeout))
end
