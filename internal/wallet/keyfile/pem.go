package keyfile

import (
	"bytes"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

var (
	errDamaged    = errors.New("it begins like a private key, but is damaged, cut short or of an unknown kind")
	errNotEd25519 = &KindError{"not an Ed25519 key", "the only kind that a ledger takes"}
)

func parsePEM(content, source string) (*Key, error) {
	var armour []byte
	for line := range strings.Lines(content) {
		if line = textfile.Trim(line); line != "" {
			armour = append(armour, line+"\n"...)
		}
	}
	switch block, _ := pem.Decode(armour); {
	case block == nil:
		return nil, errDamaged
	case block.Type == "ENCRYPTED PRIVATE KEY":
		locked, err := parseLockedPKCS8(block.Bytes, source)
		if err != nil {
			return nil, err
		}
		return nil, locked
	case strings.HasSuffix(block.Type, "PUBLIC KEY"):
		return nil, hint.With(errors.New("it holds a public key, which cannot sign"), "name the private key's file")
	case block.Type == "OPENSSH PRIVATE KEY":
		if k, err := parseEnvelope(block.Bytes, source, armour); k != nil || err != nil {
			return k, err
		}
	case block.Type != "PRIVATE KEY":
		return nil, errNotEd25519
	}
	raw, err := ssh.ParseRawPrivateKey(armour)
	if err != nil {
		return nil, errDamaged
	}
	private, err := asEd25519(raw)
	if err != nil {
		return nil, err
	}
	return fromPrivate(private, source), nil
}

// maxRounds is the most rounds of bcrypt that package ssh will do.
const maxRounds = 2048

// parseEnvelope reads the part of an OpenSSH key that is never locked, which
// says what the key is and how it is locked. For an Ed25519 key with no lock it
// returns nil, nil.
func parseEnvelope(data []byte, source string, armour []byte) (*Key, error) {
	var envelope struct {
		Cipher, KDF     string
		Options         []byte
		Keys            uint32
		Public, Private []byte
		Tag             []byte `ssh:"rest"`
	}
	data, ok := bytes.CutPrefix(data, []byte("openssh-key-v1\x00"))
	if !ok || ssh.Unmarshal(data, &envelope) != nil || envelope.Keys != 1 {
		return nil, errDamaged
	}
	public, err := ssh.ParsePublicKey(envelope.Public)
	if err != nil {
		return nil, errDamaged
	}
	k, err := fromPublic(public, source, armour)
	if err != nil || envelope.Cipher == "none" {
		return nil, err
	}
	var bcrypt struct {
		Salt   []byte
		Rounds uint32
	}
	if envelope.KDF != "bcrypt" || ssh.Unmarshal(envelope.Options, &bcrypt) != nil {
		return nil, errDamaged
	}
	var lock string
	switch {
	case envelope.Cipher != "aes256-ctr" && envelope.Cipher != "aes256-cbc":
		lock = fmt.Sprintf("the cipher %.40q", envelope.Cipher)
	case bcrypt.Rounds > maxRounds:
		lock = fmt.Sprintf("%d rounds of bcrypt", bcrypt.Rounds)
	default:
		return k, nil
	}
	k.agentOnly = hint.With(fmt.Errorf("%s is locked with %s, which these tools cannot unlock", source, lock),
		"load it with `ssh-add %s`, or lock the same key anew with `ssh-keygen -p -Z aes256-ctr -a 100 -f %[1]s`", source)
	return k, nil
}
