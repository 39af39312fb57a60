; The Windows installer, for Inno Setup 6.3 or later. After `python packaging/run.py build`:
;   iscc packaging\windows\mmpps.iss

#define Root SourcePath + "\..\.."
#define Version GetStringFileInfo(Root + "\dist\MMPPS\mmpps.exe", "ProductVersion")

[Setup]
AppId=org.mmpps.MMPPS
AppName=MMPPS
AppVersion={#Version}
DefaultDirName={autopf}\MMPPS
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
; Windows 10 version 1809, which Qt needs.
MinVersion=10.0.17763
ChangesAssociations=yes
SourceDir={#Root}
LicenseFile=LICENSE
SetupIconFile=build\stage\icons\mmpps.ico
UninstallDisplayIcon={app}\mmpps-window.exe
OutputDir=dist
OutputBaseFilename=MMPPS-{#Version}-windows-setup
Compression=lzma2
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: desktopicon; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An earlier version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "dist\MMPPS\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\MMPPS"; Filename: "{app}\mmpps-window.exe"
Name: "{autodesktop}\MMPPS"; Filename: "{app}\mmpps-window.exe"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.mmpps"; ValueType: string; ValueData: "MMPPS.Project"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\MMPPS.Project"; ValueType: string; ValueData: "MMPPS project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\MMPPS.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\mmpps-window.exe,0"
Root: HKA; Subkey: "Software\Classes\MMPPS.Project\shell\open\command"; ValueType: string; ValueData: """{app}\mmpps-window.exe"" ""%1"""

[Run]
Filename: "{app}\mmpps-window.exe"; Description: "{cm:LaunchProgram,MMPPS}"; Flags: nowait postinstall skipifsilent
