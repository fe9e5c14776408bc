# Written without any distribution's own macros, so that every rpmbuild runs the same commands.
%{!?python3_sitelib:%global python3_sitelib %(/usr/bin/python3 -c "import sysconfig; print(sysconfig.get_path('purelib', 'posix_prefix'))")}

%if 0%{?fedora} || 0%{?rhel} >= 9
%global blas flexiblas
%else
%global blas blas
%endif

Name:           polybasis
Version:        1.0.0
Release:        1%{?dist}
Summary:        Real basis functions for the irreps of rotational point groups
License:        BSD-3-Clause
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  gcc
BuildRequires:  meson >= 1.0.1
BuildRequires:  pkgconfig(%{blas})
%if "%{blas}" == "blas"
BuildRequires:  pkgconfig(lapack)
%endif
BuildRequires:  pkgconfig(cmocka)
BuildRequires:  python3-build
BuildRequires:  python3-devel >= 3.10
BuildRequires:  python3-setuptools >= 64
BuildRequires:  python3-wheel

%description
A C library of real, orthonormal functions on the sphere that transform as the
irreducible representations of a rotational point group. It measures and uses
the symmetry of particles in cryo-electron microscopy.

%package devel
Summary:        Header and manual of polybasis
Requires:       %{name}%{?_isa} = %{version}-%{release}

%description devel
The header, the pkg-config file and the manual of polybasis.

%package tools
Summary:        The polybasis command
Requires:       %{name}%{?_isa} = %{version}-%{release}

%description tools
The command-line tool of polybasis.

%package -n python3-%{name}
Summary:        Python interface of polybasis
BuildArch:      noarch
Requires:       %{name} >= %{version}-%{release}
Requires:       python3-numpy >= 1.24
Recommends:     python3-gemmi python3-matplotlib python3-mrcfile python3-tqdm

%description -n python3-%{name}
The functions of polybasis on NumPy arrays.

%prep
%setup -q

%build
CFLAGS="${CFLAGS:-%{optflags}}" meson setup build --buildtype plain --wrap-mode nodownload \
    --prefix %{_prefix} --libdir %{_libdir} --default-library shared \
    -Dblas=%{blas} -Dtests=disabled
meson compile -C build %{?_smp_mflags}
/usr/bin/python3 -m build --wheel --no-isolation --outdir build examples/python

%install
meson install -C build --destdir %{buildroot}
/usr/bin/python3 -m zipfile --extract build/%{name}-*.whl %{buildroot}%{python3_sitelib}

%check
meson configure build -Dtests=enabled
meson test -C build --print-errorlogs --suite abi

%files
%license COPYING
%doc README.md
%{_libdir}/libpolybasis.so.1*

%files devel
%doc doc/*.md
%{_includedir}/*.h
%{_libdir}/libpolybasis.so
%{_libdir}/pkgconfig/polybasis.pc

%files tools
%{_bindir}/polybasis
%{_mandir}/man1/polybasis.1*
%{_datadir}/bash-completion/

%files -n python3-%{name}
%{python3_sitelib}/polybasis/
%{python3_sitelib}/polybasis-%{version}.dist-info/

%changelog
* Sun Dec 20 2026 polybasis maintainers <maintainers@users.noreply.polybasis.example> - 1.0.0-1
- First release.
