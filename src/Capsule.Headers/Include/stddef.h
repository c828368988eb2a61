#pragma once

#ifndef __cplusplus
typedef __WCHAR_TYPE__ wchar_t;
#endif
