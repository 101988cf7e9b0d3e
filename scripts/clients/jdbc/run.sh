#!/bin/sh
# run.sh JAR CLASS [ARGUMENT...] compiles one JDBC session and runs it.
set -eu
jar=$1
class=$2
shift 2
classes=$(mktemp -d)
trap 'rm -rf "$classes"' EXIT
javac -J-XX:TieredStopAtLevel=1 -encoding UTF-8 -cp "$jar" -sourcepath "$(dirname "$0")" -d "$classes" "$(dirname "$0")/$class.java"
java -XX:TieredStopAtLevel=1 -Duser.timezone=UTC -cp "$jar:$classes" "$class" "$@"
