// Package contract holds the one test that every forge must pass. It runs on the
// local forge, on the answers that a real Gitea once gave, and with the build
// tag gitea on a real server. There, -record writes those answers anew.
package contract
