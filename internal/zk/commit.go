package zk

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/pjbgf/sha1cd"
)

// names reports whether a commit hashes to the id, and is no half of a SHA-1 collision.
func (id ID) names(commit []byte) bool {
	object := append(fmt.Appendf(make([]byte, 0, len(commit)+20), "commit %d\x00", len(commit)), commit...)
	if len(id) == sha256Digits {
		sum := sha256.Sum256(object)
		return hex.EncodeToString(sum[:]) == string(id)
	}
	sum, collides := sha1cd.Sum(object)
	return !collides && hex.EncodeToString(sum[:]) == string(id)
}

// parentsOf reads a commit as git does: the tree comes first, and only the
// lines right after it name parents.
func parentsOf(commit []byte, own ID) (parents []ID, ok bool) {
	name := []byte("tree ")
	for line := range bytes.Lines(commit) {
		value, found := bytes.CutPrefix(line, name)
		if !found {
			break
		}
		value, whole := bytes.CutSuffix(value, []byte("\n"))
		id, err := ParseID(string(value))
		if !whole || err != nil || len(id) != len(own) {
			return nil, false
		}
		if ok {
			parents = append(parents, id)
		}
		name, ok = []byte("parent "), true
	}
	return parents, ok
}

// split parts a commit, as git does, into what was signed and the signatures
// for its own hash function. No header that begins with "gpgsig" is signed. What
// a message or a merged tag holds is, and so is never taken for a signature.
func split(commit []byte, own ID) (payload []byte, signatures [][]byte) {
	header := []byte("gpgsig ")
	if len(own) == sha256Digits {
		header = []byte("gpgsig-sha256 ")
	}
	payload = make([]byte, 0, len(commit))
	unsigned, ours, at := false, false, 0
	for line := range bytes.Lines(commit) {
		if line[0] == '\n' {
			break
		}
		at += len(line)
		if line[0] != ' ' {
			unsigned, ours = bytes.HasPrefix(line, []byte("gpgsig")), bytes.HasPrefix(line, header)
			if ours {
				signatures, line = append(signatures, nil), line[len(header)-1:]
			}
		}
		if ours {
			last := &signatures[len(signatures)-1]
			*last = append(*last, line[1:]...)
		} else if !unsigned {
			payload = append(payload, line...)
		}
	}
	return append(payload, commit[at:]...), signatures
}

// A deed counts once. Anyone can wrap a signature's base64 anew, or add an
// unsigned header, and get another commit that git still accepts.
type deed struct {
	key     Key
	payload [sha256.Size]byte
}

// A signing is what a commit's signature comes to. It has a deed if its kind counts.
type signing struct {
	kind Kind
	deed
	reapplied bool
}

func examine(commit []byte, id ID, keyring Keyring) (s signing) {
	payload, signatures := split(commit, id)
	s.reapplied = !bytes.Equal(address(payload, "author"), address(payload, "committer"))
	switch {
	case len(signatures) == 0:
		s.kind = Unsigned
	case len(signatures) > 1:
		s.kind = Invalid
	case bytes.HasPrefix(signatures[0], []byte("-----BEGIN SSH ")):
		s.kind, s.key = checkSSH(signatures[0], payload)
	case bytes.HasPrefix(signatures[0], []byte("-----BEGIN PGP ")):
		s.kind, s.key = checkOpenPGP(signatures[0], payload, keyring)
	case bytes.HasPrefix(signatures[0], []byte("-----BEGIN SIGNED MESSAGE-----")):
		s.kind = X509
	default:
		s.kind = Invalid
	}
	if s.kind.Counts() {
		// OpenPGP's text mode lets one signature serve whatever the line ends are.
		s.payload = sha256.Sum256(bytes.ReplaceAll(payload, []byte("\r"), nil))
	}
	return s
}

// address returns the e-mail address on a commit's author or committer line.
func address(commit []byte, role string) []byte {
	_, rest, _ := bytes.Cut(commit, []byte("\n"+role+" "))
	_, rest, _ = bytes.Cut(rest, []byte("<"))
	found, _, _ := bytes.Cut(rest, []byte(">"))
	return found
}
