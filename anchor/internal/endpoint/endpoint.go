// Package endpoint reaches a node over HTTP without letting its URL, which
// often holds an access token, into an error message.
package endpoint

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/keyfile"
)

const (
	// maxAnswer admits the largest Bitcoin transaction, described in JSON.
	maxAnswer = 32 << 20
	timeout   = time.Minute
)

// Config says where a node is and how to get in.
type Config struct {
	URL       string
	LoginFile string // optional: USER:PASSWORD
	CertFile  string // optional: the only certificate to trust, in PEM
}

// Endpoint is a node. Requests that Client makes to Origin, plus a path, go to
// the configured URL plus that path.
type Endpoint struct {
	Origin string
	Client *http.Client
}

// Open checks the configuration. It makes no request.
func Open(config Config) (*Endpoint, error) {
	target, err := url.Parse(config.URL)
	if err != nil || target.Host == "" || target.Scheme != "http" && target.Scheme != "https" {
		return nil, fault.Errorf("the node's address is not an HTTP URL").Hintf("write it like http://127.0.0.1:8332")
	}
	if config.LoginFile != "" {
		user, password, err := keyfile.ReadLogin(config.LoginFile)
		if err != nil {
			return nil, err
		}
		target.User = url.UserPassword(user, password)
	}
	next := &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: timeout}
	if config.CertFile != "" {
		if next.TLSClientConfig, err = trustOnly(config.CertFile); err != nil {
			return nil, err
		}
	}
	return &Endpoint{
		Origin: target.Scheme + "://" + target.Host,
		Client: &http.Client{
			Transport:     transport{target, next},
			Timeout:       timeout,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}, nil
}

func trustOnly(certFile string) (*tls.Config, error) {
	pem, err := disk.ReadText(certFile)
	if err != nil {
		return nil, err
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(pem) {
		return nil, fault.Errorf("%s holds no PEM certificate", certFile).Hintf("btcd keeps its own in rpc.cert")
	}
	return &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}, nil
}

// transport puts the secret parts of the URL in below http.Client, which quotes
// the URL that it was given in every error.
type transport struct {
	target *url.URL
	next   http.RoundTripper
}

func (t transport) RoundTrip(req *http.Request) (*http.Response, error) {
	path, target := req.URL.Path, *t.target
	if path != "" {
		target.Path = strings.TrimSuffix(target.Path, "/") + path
	}
	req = req.Clone(req.Context())
	req.URL = &target
	if target.User != nil {
		password, _ := target.User.Password()
		req.SetBasicAuth(target.User.Username(), password)
	}
	resp, err := t.next.RoundTrip(req)
	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		return nil, fault.Errorf("%w", err).Hintf("if the node signs its own certificate, as btcd does, name it with --rpc-cert")
	}
	if err != nil {
		return nil, fault.Errorf("%w", err).Hintf("check the node's address, and that it is running")
	}
	resp.Body = http.MaxBytesReader(nil, resp.Body, maxAnswer)
	return resp, nil
}
