#!/bin/sh
# A script written against the first release's command. It runs in a copy of tests/frozen/1, with smpw on the path.
set -eux
rack="hosted.wasm in_c.wasm in_cpp.wasm in_rust.wasm in_speeds.wasm rack.smpasb rack.smpsed"
status() {
    wanted=$1
    shift
    if "$@"; then test "$wanted" = 0; else test $? = "$wanted"; fi
}

smpw --version
smpw check $rack
smpw inspect $rack --json | grep -q '"instances"'

smpw run $rack -q --for 4s --record /Rack/Rust.count --every 2s --out run.csv --plot run.html --store at4.bp \
    --trace trace.json --isolate instance --on-fault stop --strict --seed 1 --no-batch
test "$(tr '\n' ' ' < run.csv)" = "time,/Rack/Rust.count 0,0 2,2 4,4 "
test -s run.html
test -s trace.json
test "$(smpw run $rack --restore at4.bp --set /Rack/C.count=100 --for PT1S --print /Rack/Cpp.u)" = "/Rack/Cpp.u = 101"

printf 'name,/Rack/Rust.count\nlow,10\nhigh,20\n' > cases.csv
smpw sweep $rack --for 3s --cases cases.csv --grid /Rack/Cpp.bumps=1 --random '/Rack/C.bumps=integers(5, 5)' \
    --samples 1 --seed 1 --measure /Rack/C.u --workers 2 --out table.csv
test "$(cut -d, -f1,4-8 table.csv | tail -n 2 | tr '\n' ' ')" = "0,10,1,5,13,3 1,20,1,5,23,3 "
smpw sweep $rack --for 3s --cases cases.csv --measure /Rack/C.u --case 1 | grep -qx '/Rack/C.u = 23'

smpw keygen own --no-password
smpw sign in_c.wasm --key own.key
smpw verify in_c.wasm --trust own.pub
status 1 smpw verify frozen.smpb --trust own.pub

smpw new fresh --lang c
test -f fresh/smpw-package.toml
smpw completions bash > completions.sh
status 1 smpw run nothing.wasm
status 2 smpw run $rack --no-such-flag
echo done
