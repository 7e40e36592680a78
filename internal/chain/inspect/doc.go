// Package inspect answers plain questions about commits: how two differ in
// their ledger files, what a subject says, and what one commit reaches.
//
// It owns no state, and draws no conclusion about main's line or about what is
// valid. It may call gitdb and ledger. Package chain and package mainline both
// build on it.
package inspect
