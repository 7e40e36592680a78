package zk

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"errors"
	"hash"
	"io"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/ed25519"
)

// Numbers of RFC 9580.
const (
	tagSignature, tagSecretKey, tagPublicKey, tagSecretSubkey, tagPublicSubkey = 2, 5, 6, 7, 14

	issuerKeyID, issuerFingerprint = 16, 33
	pgpVersion                     = 4
)

// pgpHashes are those that are as strong as the key.
var pgpHashes = map[uint8]func() hash.Hash{8: sha256.New, 9: sha512.New384, 10: sha512.New}

// checkOpenPGP returns the key only with a kind that counts.
//
// It reads the packet's few fields itself. The library's parser allocates as
// much as a stranger's packet says, and prover and verifier must count alike
// whichever version of the library each has.
func checkOpenPGP(armoured, payload []byte, keyring Keyring) (Kind, Key) {
	body, ok := soleSignature(armoured)
	s := cryptobyte.String(body)
	var version, mode, algorithm, hashID uint8
	switch {
	case !ok || !s.ReadUint8(&version) || !s.ReadUint8(&mode) || !s.ReadUint8(&algorithm) || !s.ReadUint8(&hashID):
		return Invalid, Key{}
	case version == pgpVersion && packet.PublicKeyAlgorithm(algorithm) == packet.PubKeyAlgoRSA:
		return OpenPGPRSA, Key{}
	case version != pgpVersion || packet.PublicKeyAlgorithm(algorithm) != packet.PubKeyAlgoEdDSA || pgpHashes[hashID] == nil:
		return OpenPGPOther, Key{}
	}
	var hashed, unhashed cryptobyte.String
	var signature [ed25519.SignatureSize]byte
	if !s.ReadUint16LengthPrefixed(&hashed) || !s.ReadUint16LengthPrefixed(&unhashed) || !s.Skip(2) ||
		!readInteger(&s, signature[:word]) || !readInteger(&s, signature[word:]) || !s.Empty() {
		return Invalid, Key{}
	}

	h := pgpHashes[hashID]()
	switch packet.SignatureType(mode) {
	case packet.SigTypeBinary:
		h.Write(payload)
	case packet.SigTypeText:
		_, _ = openpgp.NewCanonicalTextHash(h).Write(payload) // a hash cannot fail
	default:
		return Invalid, Key{}
	}
	covered := body[:6+len(hashed)]
	h.Write(covered)
	h.Write(binary.BigEndian.AppendUint32([]byte{pgpVersion, 0xff}, uint32(len(covered)))) //nolint:gosec // the hashed part has a length of 16 bits
	sum := h.Sum(nil)

	kind := OpenPGPUnknown
	for _, key := range keyring.byID[issuer(hashed, unhashed)] {
		if ed25519.Verify(key[:], sum, signature[:]) {
			return OpenPGPEd25519, key
		}
		kind = Invalid
	}
	return kind, Key{}
}

// soleSignature returns the body of the only packet, if that is a signature.
func soleSignature(armoured []byte) ([]byte, bool) {
	data, ok := dearmour(string(armoured), "PGP SIGNATURE")
	packets := packet.NewOpaqueReader(bytes.NewReader(data))
	first, err := packets.Next()
	if !ok || err != nil || first.Tag != tagSignature {
		return nil, false
	}
	_, err = packets.Next()
	return first.Contents, errors.Is(err, io.EOF)
}

// readInteger fills to, and puts back the leading zeros that OpenPGP drops.
func readInteger(s *cryptobyte.String, to []byte) bool {
	var bits uint16
	if !s.ReadUint16(&bits) || int(bits) > 8*len(to) {
		return false
	}
	return s.CopyBytes(to[len(to)-(int(bits)+7)/8:])
}

// issuer returns the id of the key that a signature names. That only says
// which keys to try, so it need not be in the signed part.
func issuer(areas ...[]byte) uint64 {
	for _, area := range areas {
		subpackets, _ := packet.OpaqueSubpackets(area) // those before a malformed one
		for _, p := range subpackets {
			const critical = 0x80
			if kind := p.SubType &^ critical; (kind == issuerKeyID || kind == issuerFingerprint) && len(p.Contents) >= 8 {
				return binary.BigEndian.Uint64(p.Contents[len(p.Contents)-8:])
			}
		}
	}
	return 0
}
