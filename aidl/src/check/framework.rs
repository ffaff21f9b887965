//! Tells the classes of Android's framework, which have no file, from imports that are missing.
//!
//! An app's build knows every parcelable of the SDK without a file and even without an import.
//! Hardware interfaces also live under `android.`, but always come as files.

/// The packages below `android.` that belong to the SDK, with all packages below them.
const PACKAGE_TREES: &str = "accessibilityservice accounts adservices animation app appwidget \
    bluetooth companion content credentials database debug devicelock drm gesture graphics \
    hardware.biometrics hardware.camera2 hardware.devicestate hardware.display hardware.face \
    hardware.fingerprint hardware.hdmi hardware.input hardware.lights hardware.location \
    hardware.usb health inputmethodservice location media mtp net nfc os permission preference \
    print printservice provider ranging safetycenter se.omapi security service speech telecom \
    telephony text tracing util uwb view webkit widget window";

/// The framework's helpers outside `android.`.
const INTERNAL_TREES: [&str; 2] = ["com.android.internal.", "com.android.modules.utils."];

/// Packages of structured types that lie inside those trees.
const STRUCTURED_TREES: &str = "media.audio hardware.biometrics.common hardware.biometrics.face \
    hardware.biometrics.fingerprint hardware.input.common hardware.input.processor \
    hardware.usb.gadget";

/// The parcelables that apps use without an import, by package.
const CLASSES: &[(&str, &str)] = &[
    ("accessibilityservice", "AccessibilityServiceInfo"),
    ("accounts", "Account AccountAuthenticatorResponse AuthenticatorDescription"),
    (
        "app",
        "ApplicationErrorReport ApplicationExitInfo AutomaticZenRule Notification \
         NotificationChannel NotificationChannelGroup Person PictureInPictureParams RemoteAction \
         RemoteInput SearchableInfo WallpaperColors WallpaperInfo",
    ),
    ("app.admin", "DeviceAdminInfo SystemUpdatePolicy"),
    ("app.job", "JobInfo JobParameters JobWorkItem"),
    ("app.usage", "ConfigurationStats StorageStats UsageEvents UsageStats"),
    ("appwidget", "AppWidgetProviderInfo"),
    (
        "bluetooth",
        "BluetoothClass BluetoothCodecConfig BluetoothDevice BluetoothGattCharacteristic \
         BluetoothGattDescriptor BluetoothGattService",
    ),
    ("bluetooth.le", "AdvertiseData AdvertiseSettings ScanFilter ScanSettings"),
    (
        "content",
        "AttributionSource ClipData ClipDescription ContentProviderOperation \
         ContentProviderResult IntentSender LocusId PeriodicSync RestrictionEntry SyncAdapterType \
         SyncInfo SyncRequest SyncResult SyncStats UriPermission",
    ),
    (
        "content.pm",
        "ActivityInfo ApplicationInfo ChangedPackages ConfigurationInfo FeatureInfo \
         InstrumentationInfo LabeledIntent PackageInfo PackageStats PathPermission \
         PermissionGroupInfo PermissionInfo ProviderInfo ResolveInfo ServiceInfo \
         SharedLibraryInfo ShortcutInfo Signature SigningInfo VersionedPackage",
    ),
    ("content.res", "AssetFileDescriptor ColorStateList Configuration ObbInfo"),
    ("database", "CursorWindow"),
    ("gesture", "Gesture"),
    ("graphics", "Bitmap Insets Point PointF Rect RectF Region"),
    ("graphics.drawable", "Icon"),
    ("hardware", "HardwareBuffer SyncFence"),
    ("hardware.camera2", "CaptureRequest"),
    ("hardware.usb", "UsbAccessory UsbConfiguration UsbDevice UsbEndpoint UsbInterface"),
    ("location", "Address Criteria GnssStatus Location LocationRequest"),
    ("media", "AudioAttributes AudioFormat MediaDescription MediaMetadata PlaybackParams Rating"),
    ("media.session", "PlaybackState"),
    (
        "net",
        "DhcpInfo IpPrefix LinkAddress LinkProperties MacAddress Network NetworkCapabilities \
         NetworkInfo NetworkRequest ProxyInfo RouteInfo",
    ),
    ("net.nsd", "NsdServiceInfo"),
    ("net.wifi", "ScanResult SupplicantState WifiConfiguration WifiEnterpriseConfig WifiInfo"),
    ("net.wifi.p2p", "WifiP2pConfig WifiP2pDevice WifiP2pGroup WifiP2pInfo"),
    ("nfc", "NdefMessage NdefRecord Tag"),
    (
        "os",
        "LocaleList Message ParcelUuid Parcelable PatternMatcher RemoteCallback \
         ResultReceiver SharedMemory UserHandle VibrationAttributes VibrationEffect WorkSource",
    ),
    ("os.storage", "StorageVolume"),
    ("print", "PageRange PrintAttributes PrintDocumentInfo PrintJobId PrintJobInfo PrinterId"),
    ("service.notification", "Condition StatusBarNotification"),
    ("telecom", "DisconnectCause PhoneAccount PhoneAccountHandle VideoProfile"),
    (
        "telephony",
        "CellIdentity CellInfo NeighboringCellInfo ServiceState SignalStrength SubscriptionInfo",
    ),
    (
        "view",
        "DragEvent InputDevice InputEvent KeyCharacterMap KeyEvent MotionEvent Surface \
         SurfaceControl WindowId",
    ),
    ("view.accessibility", "AccessibilityEvent AccessibilityNodeInfo AccessibilityWindowInfo"),
    ("view.autofill", "AutofillId AutofillValue"),
    (
        "view.inputmethod",
        "CompletionInfo CorrectionInfo CursorAnchorInfo EditorInfo ExtractedText \
         ExtractedTextRequest InputBinding InputMethodInfo InputMethodSubtype",
    ),
    ("widget", "RemoteViews"),
];

/// Whether a full name lies in a package of Android's framework.
pub(super) fn contains(qualified: &str) -> bool {
    let Some(name) = qualified.strip_prefix("android.") else {
        return INTERNAL_TREES.iter().any(|tree| qualified.starts_with(tree));
    };
    let below = |tree: &str| name.strip_prefix(tree).and_then(|rest| rest.strip_prefix('.'));
    let lies_in = |trees: &str| trees.split_whitespace().any(|tree| below(tree).is_some());
    let is_hardware_class = below("hardware").is_some_and(starts_as_class);
    let has_class = name.split('.').any(starts_as_class);
    is_hardware_class || has_class && lies_in(PACKAGE_TREES) && !lies_in(STRUCTURED_TREES)
}

/// The full name of a class that is used without an import.
pub(super) fn by_simple_name(name: &str) -> Option<String> {
    let (package, _) = CLASSES
        .iter()
        .find(|(_, classes)| classes.split_whitespace().any(|class| class == name))?;
    Some(format!("android.{package}.{name}"))
}

/// Whether a name has the form `IThing`, which Android keeps for interfaces.
pub(super) fn names_interface(name: &str) -> bool {
    matches!(name.as_bytes(), [b'I', second, ..] if second.is_ascii_uppercase())
}

fn starts_as_class(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
}
