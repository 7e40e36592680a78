package zk

import (
	"crypto/sha256"
	"crypto/sha512"
	"strings"

	"golang.org/x/crypto/ed25519"
	"golang.org/x/crypto/ssh"
)

const (
	sshMagic = "SSHSIG"
	// sshNamespace keeps what a key signed for another purpose from counting.
	sshNamespace = "git"
)

// An sshSignature follows the magic, as OpenSSH's PROTOCOL.sshsig has it.
type sshSignature struct {
	Version                   uint32
	Key                       []byte
	Namespace, Reserved, Hash string
	Signature                 []byte
}

// checkSSH returns the key only with a kind that counts.
func checkSSH(armoured, payload []byte) (Kind, Key) {
	blob, isArmour := dearmour(string(armoured), "SSH SIGNATURE")
	var s sshSignature
	if !isArmour || !strings.HasPrefix(string(blob), sshMagic) || ssh.Unmarshal(blob[len(sshMagic):], &s) != nil {
		return Invalid, Key{}
	}
	kind, key := sshKey(s.Key)
	if !kind.Counts() {
		return kind, Key{}
	}
	var inner struct {
		Format string
		Blob   []byte
	}
	signed, known := sshSigned(s.Hash, payload)
	if !known || s.Version != 1 || s.Namespace != sshNamespace || ssh.Unmarshal(s.Signature, &inner) != nil ||
		inner.Format != ssh.KeyAlgoED25519 || !ed25519.Verify(key[:], signed, inner.Blob) {
		return Invalid, Key{}
	}
	return kind, key
}

// sshSigned returns the bytes that the key signs, if the hash is a known one.
func sshSigned(hash string, payload []byte) ([]byte, bool) {
	var sum []byte
	switch hash {
	case "sha256":
		sum = new(sha256.Sum256(payload))[:]
	case "sha512":
		sum = new(sha512.Sum512(payload))[:]
	default:
		return nil, false
	}
	return append([]byte(sshMagic), ssh.Marshal(struct {
		Namespace, Reserved, Hash string
		Sum                       []byte
	}{sshNamespace, "", hash, sum})...), true
}

// sshKey takes a certificate for the key in it, whoever issued it. A hardware
// key cannot make a ring signature, so in a ring it would hide nobody.
func sshKey(blob []byte) (Kind, Key) {
	var head struct {
		Type string
		Rest []byte `ssh:"rest"`
	}
	var plain struct{ Key []byte }
	var certificate struct {
		Nonce, Key []byte
		Rest       []byte `ssh:"rest"`
	}
	err := ssh.Unmarshal(blob, &head)
	switch {
	case err != nil:
	case head.Type == ssh.KeyAlgoED25519:
		err = ssh.Unmarshal(head.Rest, &plain)
	case head.Type == ssh.CertAlgoED25519v01:
		err = ssh.Unmarshal(head.Rest, &certificate)
		plain.Key = certificate.Key
	case strings.HasPrefix(head.Type, "sk-"):
		return SSHHardware, Key{}
	case strings.HasPrefix(head.Type, ssh.KeyAlgoRSA):
		return SSHRSA, Key{}
	default:
		return SSHOther, Key{}
	}
	if err != nil || len(plain.Key) != ed25519.PublicKeySize {
		return Invalid, Key{}
	}
	return SSHEd25519, Key(plain.Key)
}
