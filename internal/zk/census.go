package zk

// A Kind says how a commit is signed. Only signatures by Ed25519 keys are
// checked: the other kinds are what a signature says of itself.
type Kind string

// The kinds. Their texts are keys in the JSON of a survey.
const (
	SSHEd25519     Kind = "ssh-ed25519"
	SSHHardware    Kind = "ssh-hardware"
	SSHRSA         Kind = "ssh-rsa"
	SSHOther       Kind = "ssh-other"
	OpenPGPEd25519 Kind = "openpgp-ed25519"
	OpenPGPUnknown Kind = "openpgp-not-in-keyring"
	OpenPGPRSA     Kind = "openpgp-rsa"
	OpenPGPOther   Kind = "openpgp-other"
	X509           Kind = "x509"
	Invalid        Kind = "invalid"
	Unsigned       Kind = "unsigned"
)

// Counts reports whether commits of this kind count for their key.
func (k Kind) Counts() bool { return k == SSHEd25519 || k == OpenPGPEd25519 }

// A Census describes all the commits that some heads reach.
type Census struct {
	Commits int
	Kinds   map[Kind]int
	// Reapplied is how many count for no key, are no merges, and were committed
	// by another than their author, as a squash or a rebase on a forge leaves them.
	Reapplied int
}
