// Package crash tests that the commands survive a kill, a power cut and a full
// disk at any point.
//
// The commands have no hook for this. Linux holds each system call by which a
// command or one of its children changes a file or starts a program, and the test
// looks at the disk while the call waits. What it sees is what a kill would leave.
// It also notes each fsync, and so knows what a power cut could take away. It then
// restores such a state, runs the command again, and checks the ledger.
//
// A run checks a seeded sample of the states. For others, or for all of them:
//
//	go test ./internal/dev/crash -seed 7
//	go test ./internal/dev/crash -exhaustive -timeout 1h
package crash
