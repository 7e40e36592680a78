package zk

import (
	"bytes"
	"errors"
	"io"
	"regexp"

	"github.com/ProtonMail/go-crypto/openpgp/eddsa"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// An OpenPGPKey is an Ed25519 primary key or subkey.
type OpenPGPKey struct {
	ID      uint64
	Public  Key
	Revoked bool
	// Secret is nil unless the file has the private half. It may be locked.
	Secret *packet.PrivateKey

	primary, own string // fingerprints
}

// ErrNotOpenPGP means that a file does not even begin like OpenPGP keys.
var ErrNotOpenPGP = errors.New("it holds no OpenPGP keys")

// ParseOpenPGPKeys returns the Ed25519 keys in a file of exported keys.
func ParseOpenPGPKeys(file []byte) ([]OpenPGPKey, error) {
	r := keyReader{revoked: map[[2]string]bool{}}
	blocks, err := keyBlocks(file)
	if err != nil {
		return nil, err
	}
	for _, block := range blocks {
		if err := r.read(block); err != nil {
			return nil, err
		}
	}
	// A revocation holds for every copy of a key, and only under the primary
	// key that made it: anyone can list another's key as a subkey.
	for i, k := range r.keys {
		r.keys[i].Revoked = r.revoked[[2]string{k.primary, k.primary}] || r.revoked[[2]string{k.primary, k.own}]
	}
	return r.keys, nil
}

var (
	beginKeys      = regexp.MustCompile(`-----BEGIN (PGP (?:PUBLIC|PRIVATE) KEY BLOCK)-----`)
	errDamagedKeys = errors.New("its OpenPGP keys are damaged or cut short")
)

// keyBlocks returns a binary file whole, and the decoded blocks of a text.
func keyBlocks(file []byte) (blocks [][]byte, err error) {
	// The body of a key's packet opens with its version, which no text has there.
	first, _ := packet.NewOpaqueReader(bytes.NewReader(file)).Next()
	if first != nil && (first.Tag == tagPublicKey || first.Tag == tagSecretKey) && len(first.Contents) > 0 && first.Contents[0] >= 2 && first.Contents[0] <= 6 {
		return [][]byte{file}, nil
	}
	t, err := textfile.Decode(file)
	begins := beginKeys.FindAllStringSubmatchIndex(t.Content, -1)
	if err != nil || len(begins) == 0 {
		return nil, ErrNotOpenPGP
	}
	for text, i := []byte(t.Content), len(begins)-1; i >= 0; i-- {
		label := t.Content[begins[i][2]:begins[i][3]]
		end := "-----END " + label + "-----"
		armour, _, whole := bytes.Cut(text[begins[i][0]:], []byte(end))
		block, ok := dearmour(string(armour)+end, label)
		if !whole || !ok {
			return nil, errDamagedKeys
		}
		blocks, text = append(blocks, block), text[:begins[i][0]]
	}
	return blocks, nil
}

type keyReader struct {
	keys    []OpenPGPKey
	revoked map[[2]string]bool // by the fingerprints of a primary key, and of itself or a subkey
}

// read passes over keys of kinds that the library does not know.
func (r *keyReader) read(block []byte) error {
	var primary, current *packet.PublicKey
	for packets := packet.NewOpaqueReader(bytes.NewReader(block)); ; {
		raw, err := packets.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return errDamagedKeys
		}
		switch raw.Tag {
		case tagPublicKey, tagSecretKey, tagPublicSubkey, tagSecretSubkey:
			var secret *packet.PrivateKey
			current, secret = parseKey(raw)
			if raw.Tag == tagPublicKey || raw.Tag == tagSecretKey {
				primary = current
			}
			r.add(primary, current, secret)
		case tagSignature:
			if key := revokes(raw, primary, current); key != nil {
				r.revoked[[2]string{string(primary.Fingerprint), string(key.Fingerprint)}] = true
			}
		}
	}
}

func parseKey(raw *packet.OpaquePacket) (*packet.PublicKey, *packet.PrivateKey) {
	parsed, _ := raw.Parse() // with an error it is still opaque
	switch key := parsed.(type) {
	case *packet.PublicKey:
		return key, nil
	case *packet.PrivateKey:
		if key.Dummy() {
			return &key.PublicKey, nil
		}
		return &key.PublicKey, key
	}
	return nil, nil
}

func (r *keyReader) add(primary, key *packet.PublicKey, secret *packet.PrivateKey) {
	if key == nil || key.Version != pgpVersion {
		return
	}
	if point, ok := key.PublicKey.(*eddsa.PublicKey); ok && len(point.X) == ed25519.PublicKeySize {
		k := OpenPGPKey{ID: key.KeyId, Public: Key(point.X), Secret: secret, own: string(key.Fingerprint)}
		if primary != nil {
			k.primary = string(primary.Fingerprint)
		}
		r.keys = append(r.keys, k)
	}
}

// revokes returns the key that a signature revokes, if it does.
func revokes(raw *packet.OpaquePacket, primary, current *packet.PublicKey) *packet.PublicKey {
	if primary == nil || len(raw.Contents) < 2 || raw.Contents[0] != pgpVersion {
		return nil
	}
	mode := packet.SignatureType(raw.Contents[1])
	if mode != packet.SigTypeKeyRevocation && mode != packet.SigTypeSubkeyRevocation {
		return nil
	}
	parsed, _ := raw.Parse()
	switch signature, ok := parsed.(*packet.Signature); {
	case ok && mode == packet.SigTypeKeyRevocation && primary.VerifyRevocationSignature(signature) == nil:
		return primary
	case ok && mode == packet.SigTypeSubkeyRevocation && current != nil && primary.VerifySubkeyRevocationSignature(signature, current) == nil:
		return current
	}
	return nil
}
