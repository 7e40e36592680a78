package keyfile

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // the default of PBKDF2, which HMAC does not need to resist collisions
	"crypto/sha256"
	"crypto/sha512"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"fmt"
	"hash"
	"math/big"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// maxIterations bounds the work that a file can ask of PBKDF2 to some seconds.
// The browser's wallet writes 600,000, and has the same limit.
const maxIterations = 10_000_000

// The object identifiers of RFC 8018.
const (
	oidPBES2  = "1.2.840.113549.1.5.13"
	oidPBKDF2 = "1.2.840.113549.1.5.12"
)

// hmacHashes gives the hash of each HMAC that PBKDF2 may use. A file that names none means SHA-1.
var hmacHashes = map[string]func() hash.Hash{
	"":                    sha1.New,
	"1.2.840.113549.2.7":  sha1.New,
	"1.2.840.113549.2.9":  sha256.New,
	"1.2.840.113549.2.11": sha512.New,
}

// aesKeySizes gives the bytes in a key of AES-128-CBC and of AES-256-CBC.
var aesKeySizes = map[string]int{
	"2.16.840.1.101.3.4.1.2":  16,
	"2.16.840.1.101.3.4.1.42": 32,
}

// A LockedError says that a file is a PKCS #8 key under a passphrase. Unlike an
// OpenSSH key it hides its public half too, so there is no [Key] until it is unlocked.
type LockedError struct {
	source  string
	exposed bool

	hash       func() hash.Hash
	salt       []byte
	iterations int
	keySize    int
	iv         []byte
	ciphertext []byte
}

func (e *LockedError) Error() string { return "it is a PKCS #8 key locked with a passphrase" }

// Unlock asks for the passphrase, and returns a key that needs it no more.
func (e *LockedError) Unlock(ask Ask) (*Key, error) {
	private, err := askToUnlock(e.source, ask, "", e.decrypt)
	if err != nil {
		return nil, err
	}
	k := fromPrivate(private, e.source)
	k.Exposed = e.exposed
	return k, nil
}

// decrypt returns [x509.IncorrectPasswordError] unless the passphrase yields a
// key. The format has no checksum, so damaged ciphertext looks the same.
func (e *LockedError) decrypt(passphrase []byte) (ed25519.PrivateKey, error) {
	secret, err := pbkdf2.Key(e.hash, string(passphrase), e.salt, e.iterations, e.keySize)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(secret)
	if err != nil {
		return nil, err
	}
	plain := make([]byte, len(e.ciphertext))
	defer clear(plain)
	cipher.NewCBCDecrypter(block, e.iv).CryptBlocks(plain, e.ciphertext)

	padding := plain[len(plain)-1]
	if padding == 0 || padding > aes.BlockSize || !bytes.HasSuffix(plain, bytes.Repeat([]byte{padding}, int(padding))) {
		return nil, x509.IncorrectPasswordError
	}
	raw, err := x509.ParsePKCS8PrivateKey(plain[:len(plain)-int(padding)])
	if err != nil {
		return nil, x509.IncorrectPasswordError
	}
	return asEd25519(raw)
}

// parseLockedPKCS8 reads an EncryptedPrivateKeyInfo of RFC 5958, and checks all
// that can be checked before anyone is asked for a passphrase.
func parseLockedPKCS8(der []byte, source string) (*LockedError, error) {
	var info struct {
		Scheme     pkix.AlgorithmIdentifier
		Ciphertext []byte
	}
	if !unmarshalAll(der, &info) {
		return nil, errDamaged
	}
	if info.Scheme.Algorithm.String() != oidPBES2 {
		return nil, otherLock("a scheme other than PBES2", source)
	}
	var scheme struct {
		KDF    pkix.AlgorithmIdentifier
		Cipher pkix.AlgorithmIdentifier
	}
	if !unmarshalAll(info.Scheme.Parameters.FullBytes, &scheme) {
		return nil, errDamaged
	}

	locked := &LockedError{
		source:     source,
		keySize:    aesKeySizes[scheme.Cipher.Algorithm.String()],
		ciphertext: info.Ciphertext,
	}
	if locked.keySize == 0 {
		return nil, otherLock("a cipher other than AES-128-CBC and AES-256-CBC", source)
	}
	if !unmarshalAll(scheme.Cipher.Parameters.FullBytes, &locked.iv) || len(locked.iv) != aes.BlockSize {
		return nil, errDamaged
	}
	if len(locked.ciphertext) == 0 || len(locked.ciphertext)%aes.BlockSize != 0 {
		return nil, errDamaged
	}
	if err := locked.readKDF(scheme.KDF); err != nil {
		return nil, err
	}
	return locked, nil
}

// readKDF fills in how the cipher's key follows from the passphrase.
func (e *LockedError) readKDF(kdf pkix.AlgorithmIdentifier) error {
	if kdf.Algorithm.String() != oidPBKDF2 {
		return otherLock("a function other than PBKDF2, such as scrypt", e.source)
	}
	var params struct {
		Salt       []byte
		Iterations *big.Int
		KeySize    int                      `asn1:"optional"`
		HMAC       pkix.AlgorithmIdentifier `asn1:"optional"`
	}
	if !unmarshalAll(kdf.Parameters.FullBytes, &params) || params.Iterations.Sign() <= 0 {
		return errDamaged
	}
	if params.KeySize != 0 && params.KeySize != e.keySize {
		return errDamaged
	}
	if params.Iterations.Cmp(big.NewInt(maxIterations)) > 0 {
		return otherLock("more than "+text.Number(maxIterations)+" rounds of PBKDF2", e.source)
	}
	e.hash = hmacHashes[params.HMAC.Algorithm.String()]
	if e.hash == nil {
		return otherLock("a hash other than SHA-1, SHA-256 and SHA-512", e.source)
	}
	e.salt = params.Salt
	e.iterations = int(params.Iterations.Int64())
	return nil
}

// unmarshalAll reports whether some bytes are exactly one DER value of a type.
func unmarshalAll(der []byte, value any) bool {
	rest, err := asn1.Unmarshal(der, value)
	return err == nil && len(rest) == 0
}

func otherLock(lock, source string) error {
	return hint.With(fmt.Errorf("it is a PKCS #8 key locked with %s, which these tools cannot unlock", lock),
		"lock a copy anew with `openssl pkcs8 -topk8 -v2 aes-256-cbc -iter 600000 -in %s -out NEW`", source)
}

// IsLocked reports whether an error says only that a file needs its passphrase.
func IsLocked(err error) bool {
	_, locked := errors.AsType[*LockedError](err)
	return locked
}
