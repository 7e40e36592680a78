// Package e2e tests what is shipped: the release archive, go install, and the
// committed workflow files as nektos/act runs them against the local forge.
// The tests are slow, and so behind a tag:
//
//	go test -tags e2e ./internal/dev/e2e
//
// They need act on the PATH. GitHub's own actions are played by the short
// stand-ins in testdata/actions.
package e2e
