package zk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const proofMagic = "gitcoin-zk proof 1\n"

// A Proof is a prover's answer to a statement. Believe nothing in it, its
// message included, until a [Verifier] has passed it.
type Proof struct {
	// Statement serves only to explain a refusal: a verifier uses its own.
	Statement Statement
	// Message is the prover's text, which the signature covers.
	Message   string
	Signature []byte
	// Evidence is from [Gather]. A verifier that has the tally needs none.
	Evidence []byte
}

// Bytes returns the proof's file: a line that names the format, six fields that
// each follow their length, and a checksum, which tells damage from forgery.
func (p *Proof) Bytes() []byte {
	s, b := p.Statement, []byte(proofMagic)
	for _, field := range [][]byte{[]byte(s.Heads.String()), []byte(strconv.Itoa(s.Min)), []byte(s.Scope), []byte(p.Message), p.Signature, p.Evidence} {
		b = appendSized(b, field)
	}
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
}

// ReadProof reads a proof's file to its end. It stops at the first byte that
// cannot be part of one, however long the file is.
func ReadProof(file io.Reader) (*Proof, error) {
	p, err := readProof(file)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = refuse("the proof is cut short")
	}
	if hint.IsRefused(err) {
		err = hint.With(err, "ask for the file that `gitcoin-zk prove` wrote; it is binary, and does not survive pasting or editing")
	}
	return p, err
}

func readProof(file io.Reader) (*Proof, error) {
	sum := crc32.NewIEEE()
	r := io.TeeReader(file, sum)
	if magic, err := io.ReadAll(io.LimitReader(r, int64(len(proofMagic)))); err != nil {
		return nil, err
	} else if string(magic) != proofMagic {
		return nil, refuse("the file is not a proof in a format that this version knows")
	}
	var heads, least, scope, message []byte
	p := new(Proof)
	for _, field := range []struct {
		name  string
		limit int
		to    *[]byte
	}{
		{"list of heads", MaxHeads * (sha256Digits + 1), &heads},
		{"number", len(strconv.Itoa(MaxCommits)), &least},
		{"scope", MaxText, &scope},
		{"message", MaxText, &message},
		{"signature", (MaxKeys + 2) * word, &p.Signature},
		{"evidence", MaxEvidence, &p.Evidence},
	} {
		var err error
		if *field.to, err = readSized(r, "the proof's "+field.name, field.limit); err != nil {
			return nil, err
		}
	}
	if end, err := io.ReadAll(io.LimitReader(file, crc32.Size+1)); err != nil {
		return nil, err
	} else if !bytes.Equal(end, sum.Sum(nil)) {
		return nil, refuse("the proof is damaged: it does not end with its checksum")
	}

	p.Message, p.Statement.Scope = string(message), string(scope)
	p.Statement.Min, _ = strconv.Atoi(string(least))
	for id := range strings.SplitSeq(string(heads), " ") {
		p.Statement.Heads = append(p.Statement.Heads, ID(id))
	}
	if strconv.Itoa(p.Statement.Min) != string(least) || p.Statement.Check() != nil {
		return nil, refuse("the proof's statement is malformed")
	}
	return p, nil
}

func appendSized(b, field []byte) []byte {
	return append(binary.BigEndian.AppendUint32(b, uint32(len(field))), field...) //nolint:gosec // every limit is far below 4 GiB
}

// readSized takes memory as the bytes arrive, and not on the length's word.
func readSized(r io.Reader, what string, limit int) ([]byte, error) {
	var length [4]byte
	if _, err := io.ReadFull(r, length[:]); err != nil {
		return nil, err
	}
	size := int64(binary.BigEndian.Uint32(length[:]))
	if size > int64(limit) {
		return nil, refuse("%s is larger than the limit of %s bytes", what, text.Number(limit))
	}
	field, err := io.ReadAll(io.LimitReader(r, size))
	if err == nil && int64(len(field)) < size {
		err = io.ErrUnexpectedEOF
	}
	return field, err
}
