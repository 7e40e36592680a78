package keyfile

import (
	"bytes"
	"crypto"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"runtime"
	"slices"
	"time"

	"golang.org/x/crypto/ed25519"
	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// agentTimeout leaves time to answer an agent that confirms each use.
const agentTimeout = 2 * time.Minute

func dialAgent() (io.ReadWriteCloser, error) {
	socket := os.Getenv("SSH_AUTH_SOCK")
	switch {
	case socket == "" && runtime.GOOS == "windows":
		return os.OpenFile(`\\.\pipe\openssh-ssh-agent`, os.O_RDWR, 0)
	case socket == "":
		return nil, errors.New("SSH_AUTH_SOCK is not set")
	}
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: socket, Net: "unix"})
	if err != nil {
		return nil, err
	}
	_ = conn.SetDeadline(time.Now().Add(agentTimeout)) // fails only once closed
	return conn, nil
}

// agentHolds takes an agent that cannot be reached for an empty one.
func agentHolds(key txbody.PublicKey) bool {
	conn, err := dialAgent()
	if err != nil {
		return false
	}
	defer conn.Close()
	held, _ := agent.NewClient(conn).List()
	want := sshKey(key).Marshal()
	return slices.ContainsFunc(held, func(k *agent.Key) bool { return bytes.Equal(k.Blob, want) })
}

func sshKey(key txbody.PublicKey) ssh.PublicKey {
	public, _ := ssh.NewPublicKey(ed25519.PublicKey(key[:])) // fails only for another length
	return public
}

// An agentSigner signs through ssh-agent, whose Ed25519 signatures are plain ones.
type agentSigner txbody.PublicKey

func (a agentSigner) Public() crypto.PublicKey { return ed25519.PublicKey(a[:]) }

func (a agentSigner) Sign(_ io.Reader, message []byte, _ crypto.SignerOpts) ([]byte, error) {
	conn, err := dialAgent()
	if err != nil {
		return nil, fmt.Errorf("ssh-agent: %w", err)
	}
	defer conn.Close()
	signature, err := agent.NewClient(conn).Sign(sshKey(txbody.PublicKey(a)), message)
	if err != nil {
		return nil, fmt.Errorf("ssh-agent: %w", err)
	}
	return signature.Blob, nil
}
