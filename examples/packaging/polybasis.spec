# Written without any distribution's own macros, so that every rpmbuild runs the same commands.

# The package needs Python 3.10 and NumPy 1.24. RHEL 9's default is 3.9, and its python3.12 has both.
%if 0%{?rhel} && 0%{?rhel} <= 9
%global python python3.12
%else
%global python python3
%endif
%global __python3 /usr/bin/%{python}
%global sitelib %(%{__python3} -c "import sysconfig; print(sysconfig.get_path('purelib', 'posix_prefix'))")

%if 0%{?fedora} || 0%{?rhel} >= 9
%global blas flexiblas
%else
%global blas blas
%endif

Name:           polybasis
Version:        1.2.0
Release:        1%{?dist}
Summary:        Real basis functions for the irreps of finite point groups
License:        BSD-3-Clause
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  gcc
BuildRequires:  meson >= 1.0.1
BuildRequires:  pkgconfig(%{blas})
%if "%{blas}" == "blas"
BuildRequires:  pkgconfig(lapack)
%endif
BuildRequires:  pkgconfig(cmocka)
BuildRequires:  %{python}-pip
BuildRequires:  %{python}-devel >= 3.10
BuildRequires:  %{python}-setuptools >= 64
BuildRequires:  %{python}-wheel

%description
A C library of real, orthonormal functions on the sphere that transform as the
irreducible representations of a finite point group. It measures and uses
the symmetry of particles in cryo-electron microscopy.

%package devel
Summary:        Header and manual of polybasis
Requires:       %{name}%{?_isa} = %{version}-%{release}

%description devel
The header, the files for pkg-config and CMake, and the manual of polybasis.

%package tools
Summary:        The polybasis command
Requires:       %{name}%{?_isa} = %{version}-%{release}
Recommends:     %{python}-%{name}

%description tools
The command-line tool of polybasis.

%package -n %{python}-%{name}
Summary:        Python interface of polybasis
BuildArch:      noarch
Requires:       %{name} >= %{version}-%{release}
Requires:       %{name}-tools >= %{version}-%{release}
Requires:       %{python}-numpy >= 1.24
Recommends:     %{python}-gemmi %{python}-matplotlib %{python}-mrcfile
Recommends:     %{python}-pandas %{python}-scipy %{python}-tqdm

%description -n %{python}-%{name}
The functions of polybasis on NumPy arrays.

%prep
%setup -q

%build
CFLAGS="${CFLAGS:-%{optflags}}" meson setup build --buildtype plain --wrap-mode nodownload \
    --prefix %{_prefix} --libdir %{_libdir} --default-library shared \
    -Dblas=%{blas} -Dtests=disabled
meson compile -C build %{?_smp_mflags}
POLYBASIS_SYSTEM_LIBRARY=1 %{__python3} -m pip wheel --no-build-isolation --no-deps --no-index \
    --wheel-dir build ./examples/python

%install
meson install -C build --destdir %{buildroot}
%{__python3} -m zipfile --extract build/%{name}-*.whl %{buildroot}%{sitelib}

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
%dir %{_libdir}/cmake
%{_libdir}/cmake/polybasis/

%files tools
%{_bindir}/polybasis
%{_mandir}/man1/polybasis.1*
%{_datadir}/bash-completion/

%files -n %{python}-%{name}
%{sitelib}/polybasis/
%{sitelib}/polybasis-%{version}.dist-info/

%changelog
* Fri Dec 25 2026 polybasis maintainers <maintainers@users.noreply.polybasis.example> - 1.2.0-1
- New upstream release.

* Mon Dec 21 2026 polybasis maintainers <maintainers@users.noreply.polybasis.example> - 1.1.0-1
- New upstream release.

* Sun Dec 20 2026 polybasis maintainers <maintainers@users.noreply.polybasis.example> - 1.0.0-1
- First release.
