/* The files of web/, which embed.cmake turns into C. The texts end in a zero. */
#ifndef SALTUS_OUTPUT_REPORT_ASSETS_H
#define SALTUS_OUTPUT_REPORT_ASSETS_H

extern const unsigned char asset_page[], asset_style[], asset_script[];
extern const unsigned char asset_script_sha256[32];

#endif
